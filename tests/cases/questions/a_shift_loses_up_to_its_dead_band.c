// Each shift drops at most 15/16, and the filter's gain for that is 16. A held input shows all 15.
// run: synth --error
// range: y from -1000 to 1000
// with: error in 15..15.15
// with: error_rounding in 15..15.15
// with: error_coefficients in 0
// stdout: distance from the ideal program
// verify: error_of.y >= -15
int Frama_C_interval(int, int);

int main(void) {
    int y = 0;
    for (;;)
        y += (Frama_C_interval(-1000, 1000) - y) >> 4;
}
