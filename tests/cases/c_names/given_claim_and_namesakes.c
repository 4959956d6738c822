// A given claim is not judged of a namesake.
// run: check
// proved: i<=5

// run: check --loop 2 --claim i<=5
// exit: 2
// stderr: the one at this loop is `i_2`

// run: check --loop 2
// proved: i_2>=7

int k;

static void set(void) { k = 1; }

int main(void) {
    set();
    for (int i = 0; i < 5; i++) {}
    for (int i = 7, k = 0; i < 9; i++) k++; // stderr: case.c:$LINE: in reports and in --claim, `k` is the global
}
