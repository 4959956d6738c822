// Near the threshold, the flag is set in one program and not in the other.
// run: synth --error
// range: on from 0 to 1
// with: error in 1
int Frama_C_interval(int, int);

int main(void) {
    int y = 0, on = 0;
    for (;;) {
        y += (Frama_C_interval(-1000, 1000) - y) >> 4;
        on = y > 500;
    }
}
