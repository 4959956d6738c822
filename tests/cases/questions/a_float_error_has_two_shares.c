// The float nearest to 0.9 is 2.384e-8 less, which moves the limit of 10 by 2.384e-6.
// Near 10, two roundings err by 2^-21 each, and the gain for that is 10.
// run: synth --error
// range: y from any to any
// with: error_coefficients in 0.000002384..0.0000024
// with: error_rounding in 0.0000047..0.00001
// with: error in 0.0000071..0.0000125
// assumes: 0.9 for 0.8999999
// verify: rounding_in.y
// verify: coefficients_in.y
float Frama_C_float_interval(float, float);

int main(void) {
    float y = 0;
    for (;;)
        y = 0.9f * y + Frama_C_float_interval(-1, 1);
}
