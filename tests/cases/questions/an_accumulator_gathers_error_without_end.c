// Nothing damps what each shift drops.
// run: synth --error
// exit: 3
// note: no bound on the error of sum
int Frama_C_interval(int, int);

int main(void) {
    int sum = 0;
    for (;;)
        sum += Frama_C_interval(-100, 100) >> 2;
}
