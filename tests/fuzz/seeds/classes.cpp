short sample();
struct Stage { virtual float run(float x) = 0; };
struct Lag : Stage { float y = 0; float run(float x) override { return y += 0.25f * (x - y); } };
struct Count { int &n; ~Count() { n = (n + 1) & 7; } };
union Word { unsigned all; struct { short low : 9; } part; };
static Lag lag;
int main() {
    Stage *chain[] = {&lag, new Lag};
    int passes = 0;
    for (Word word{1};; word.part.low++) {
        Count count{passes};
        static const float gain = sample() ? 1 : 0.5f;
        float v = [&] { return gain * sample(); }();
        for (Stage *stage : chain) v = stage->run(v);
    }
}
