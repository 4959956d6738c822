// In silence, -8 gives 8, then -7, and 7 and -7 follow each other for ever.
// run: synth --settle
// range: y from any to any
// with: residue in 7..8
// with: reached_residue in 7
int Frama_C_interval(int, int);

int main(void) {
    int y = 0;
    for (;;)
        y = Frama_C_interval(-100, 100) + ((-15 * y + 8) >> 4);
}
