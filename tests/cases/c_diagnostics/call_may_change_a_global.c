// A function without a body gets a warning that names what it may change.
// run: synth

int g;
void poll(void);

int main() {
    while (1) {
        g = 1;
        poll(); // stderr: warning: case.c:$LINE: `poll` has no body, so it may change g
    }
}
