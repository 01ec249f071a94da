"""The other laws that are location-scale in log time, a file each."""
