// A claim that holds in only some calls is said to.
// run: check

static void count(int n) {
    //@ loop invariant i <= 5; // proved and violated
    for (int i = 0; i < n; i++) {} // verify: line $LINE, in some of its calls
}

int main(void) {
    count(3);
    count(9);
}
