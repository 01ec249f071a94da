"""The interface of confidence limits, and the methods that suit any model."""
