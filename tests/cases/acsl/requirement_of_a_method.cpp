// A requirement inside a class is about the method that it stands by.
// run: check
#include <cassert>

struct A {
    /*@ requires n > 0; */
    __attribute__((used)) static void f(int n) { assert(n > 0); } // proved
};
