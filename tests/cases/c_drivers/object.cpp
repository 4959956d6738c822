// What --init declares is the state of the steps, and has rows in the table.
// run: synth --init 'Lag lag(0.25);' --step 'lag.feed(any(0.0, 8.0));'
// range: lag.level covers 0 to 8 within 1%
// run: synth
// exit: 2
// stderr: `Lag::feed` looks like a step; try --init 'Lag state{WEIGHT};' --step 'state.feed(any(-1.0f, 1.0f));'
class Lag {
public:
    explicit Lag(double weight) : weight(weight) {}
    void feed(double x) { level += weight * (x - level); }

private:
    double weight, level = 0;
};
