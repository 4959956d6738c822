// Clang's error comes with its place and the line as it is written.
// run: check
// exit: 2
// stderr: reach_error(); return nothing;

int main(void) {
    //@ assert 1;
    reach_error(); return nothing; // stderr: case.c:$LINE:27: error: use of undeclared identifier 'nothing'
}
