// A clause is not judged of a global that a member hides.
// run: check

int v = 0;

struct A {
    int v = 1;
    void f() { /*@ assert v == 0; */ } // unknown
};

int main() {
    A().f();
    return v;
}
