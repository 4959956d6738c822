// A clause is not judged of a local that an extern declaration hides.
// run: check

int v = 0;

int main() {
    int v = 1;
    {
        extern int v;
        /*@ assert v == 1; */ // unknown
    }
}
