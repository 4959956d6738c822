// A resonator is tuned once, by an angle that is not known.
// run: check
// certificate: cuts
#include <assert.h>
#include <math.h>

double Frama_C_double_interval(double, double);

int main(void) {
    double w = Frama_C_double_interval(0.6, 2.0), damping = sin(w) / 2, c = cos(w), p1 = 0, p2 = 0;
    for (;;) {
        double x = Frama_C_double_interval(-1, 1);
        double y = (damping * x + 2 * c * p1 - (1 - damping) * p2) / (1 + damping);
        p2 = p1;
        p1 = y;
        assert(fabs(y) <= 4); // proved
        assert(fabs(y) <= 0.5); // violated
    }
}
