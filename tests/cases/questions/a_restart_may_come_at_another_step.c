// One program may restart at 500 while the other goes on, so the error is not that of the shift.
// run: synth --error
// range: y from any to any
// with: error in 486..2500
int Frama_C_interval(int, int);

int main(void) {
    int y = 0;
    for (;;) {
        y += (Frama_C_interval(-1000, 1000) - y) >> 4;
        if (y > 500)
            y = 0;
    }
}
