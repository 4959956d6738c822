// Only a value that has wrapped leads to the inner loop.
// run: synth
// loop: 2
// range: k from 0 to 10
// not note: never runs
unsigned char rd(void);
int main(void) {
    unsigned char s = 0;
    while (rd()) {
        unsigned char u = s / 2 + 200;
        if (u < 100) {
            int k = 0;
            while (rd()) if (k < 10) k++;
        }
        s = rd();
    }
}
