// Clauses are read over the exact numbers, and may have names, macros, chains and implications.
// run: check
#define TOP 100

/*@ requires 0 <= n <= TOP; */
int f(int n) {
    int s = 0;
    //@ loop invariant sum: s == i * (i - 1) / 2 && 0 <= i <= n; // proved
    for (int i = 0; i < n; i++) s += i;
    //@ assert n > 1 ==> s <= TOP * TOP; // proved
    return s;
}
