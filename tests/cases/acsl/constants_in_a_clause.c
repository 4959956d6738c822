// A clause may name enumerators and constants that the code does not use.
// run: check

enum { TOP = 9 };
static const int step = 1;

void f(void) {
    int i = 0;
    //@ loop invariant i <= TOP + step; // proved
    //@ loop invariant i < TOP; // violated
    for (;;) {
        if (i >= 9) break;
        i++;
    }
}
