"""A regular package, because two dependencies of iohinspector install one of this name."""
