# shellcheck shell=bash
# Settings that save the tests' processor time, and change nothing that they check.

# A build is over before Java's optimizing compiler has paid for itself.
export MAVEN_OPTS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC ${MAVEN_OPTS:-}"
# The tests' matrices are small, and idle BLAS threads spin on a core that other tests need.
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
