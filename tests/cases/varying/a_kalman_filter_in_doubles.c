// A scalar Kalman filter with unknown noises keeps its estimate among the measurements.
// run: check
#include <assert.h>
#include <math.h>

double Frama_C_double_interval(double, double);

int main(void) {
    double x = 0, p = 1;
    for (;;) {
        p += Frama_C_double_interval(0.005, 0.02);
        double k = p / (p + Frama_C_double_interval(0.1, 0.3));
        x += k * (Frama_C_double_interval(-3, 3) - x);
        p = (1 - k) * p;
        assert(fabs(x) <= 3.01); // proved
        assert(p >= 0 && p <= 1.1); // proved
        assert(fabs(x) <= 2.9); // violated
    }
}
