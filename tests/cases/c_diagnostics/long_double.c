// A long double gets a warning.
// run: synth

int g;

int main() {
    while (1) {
        long double q = 1;
        g = q * 2; // stderr: warning: case.c:$LINE: a long double
    }
}
