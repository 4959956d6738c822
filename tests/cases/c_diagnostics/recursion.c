// A recursive call gets a warning.
// run: synth
// exit: 3

int main() {
    while (1) {
        main(); // stderr: warning: case.c:$LINE: this recursive call
    }
}
