// A clause is not judged of a global that a captured variable hides.
// run: check

int v = 0;

int main() {
    {
        int v = 1;
        [&] { /*@ assert v == 0; */ v++; }(); // unknown
    }
    return v;
}
