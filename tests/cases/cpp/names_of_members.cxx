// Members have the names that C would give them, and a method can be the entry.
#include <array>

short in();

namespace dsp {
struct Lag {
    std::array<float, 1> z{};

    // run: synth
    // stdout: lag.z[0]
    float operator()(float x) {
        float out = z[0] = z[0] / 2 + x; // stdout: Lag.out (line $LINE)
        return out;
    }

    // run: synth --function Lag::spin
    void spin() {
        float x = 0;
        while (1) x = x / 2 + 1; // stdout: loop on line $LINE
    }
};
}

int main() {
    dsp::Lag lag;
    for (;;) lag(in());
}
