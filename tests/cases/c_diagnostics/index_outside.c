// An access outside its array gets a warning, and is listed among the assumptions.
// run: synth
// exit: 3
// stdout: no index outside its array on line 9

int main() {
    while (1) {
        int a[2];
        a[2] = 0; // stderr: warning: case.c:$LINE: this access is outside
    }
}
