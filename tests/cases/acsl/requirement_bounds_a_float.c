// A requirement bounds a float, and so rules out NaN.
// run: check

/*@ requires \abs(u) <= 1; */
void f(float u) {
    float s = 0;
    while (1) {
        s = s / 2 + u;
        /*@ assert \abs(s) <= 2.01; */ // proved
    }
}
