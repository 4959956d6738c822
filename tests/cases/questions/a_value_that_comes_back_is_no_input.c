// Each of a, b and c is the program's own inexact value, by way of something that is not followed.
// run: synth --error
// note: no bound on the error of a, b, c
// range: d from any to any
// with: error in 0..0
short sample(void), shape(short);
void fill(short *), send(short *);
static volatile short shared;

int main(void) {
    short a = 0, b = 0, c = 0, d = 0, raw;
    for (;;) {
        a += (shape(a / 3) - a) / 2;
        shared = b / 3;
        b = (shared + b) / 2;
        c = (c + sample()) / 3;
        send(&c);
        fill(&raw);
        d = raw;
    }
}
