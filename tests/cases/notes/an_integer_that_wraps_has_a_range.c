// The state would grow without bound if it did not wrap.
// run: synth
// range: s from -32768 to 32767
// not note: no range
unsigned char rd(void);
int main(void) {
    short s = 0;
    while (rd()) s = s * 3 / 2 + rd();
}
