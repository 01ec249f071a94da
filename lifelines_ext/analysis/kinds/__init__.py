"""The analysis of each kind of table. To add one, write its file and list it in `registry`."""
