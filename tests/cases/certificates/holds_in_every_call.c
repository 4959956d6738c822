// A claim that holds in every call is stated without reserve.
// run: check
// not verify: some of its calls

static void count(int n) {
    //@ loop invariant i <= 5; // proved and proved
    for (int i = 0; i < n; i++) {}
}

int main(void) {
    count(3);
    count(4);
}
