// A clause may name the value on entry to its loop.
// run: check

void f(int x) {
    /*@ loop invariant x <= \at(x, LoopEntry); */ // proved
    while (x > 0) x--;
}
