// A quantified clause is unknown, and the one beside it is still judged.
// run: check

void f(int x) {
    /*@ loop invariant \forall integer k; k < x ==> k <= x; // unknown
        loop invariant 7 / 2 == 3; */ // proved
    while (x > 0) x--;
}
