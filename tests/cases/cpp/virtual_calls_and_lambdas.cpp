// Classes, templates, lambdas and the standard library are followed.
// run: check
#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include "__fc_builtin.h"

struct Stage {
    virtual float run(float x) = 0;
};

template <int Percent> struct Lag : Stage {
    float y = 0;

    float run(float x) override { return y += Percent / 100.0f * (x - y); }
};

static const float limit = std::abs(-2.0f);

int main() {
    Lag<25> slow;
    Lag<50> fast;
    std::array<Stage *, 2> chain{&slow, &fast};
    auto input = [&] {
        return std::clamp(Frama_C_float_interval(-9, 9), -limit, limit);
    };
    for (;;) {
        float v = input();
        for (Stage *stage : chain) v = stage->run(v);
        assert(std::isfinite(v) && std::fabs(v) < 2.05f); // proved
        assert(v < 1.9f); // violated
    }
}
