# pkgbuild runs this in the checkout, so that the tarball it builds carries the jar.
if (system2("sh", "configure") != 0) stop("The Java core could not be built.")
