// Fails: litmus WRC-mixed
#include "../tc-weak.c"

PROTOCOL("A release is a fence and then a plain store, which is not atomic");

CONTROLLER(l1) {
  REPLACE(I | V, Release | ReleaseCta) {
    fence();
    write_through(false);
  }
}
