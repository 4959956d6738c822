// An assertion in dead code is proved.
// run: check

int main() {
    if (0) {
        /*@ assert 1 == 2; */ // proved
    }
}
