//! A small exact interpreter that shares no code with the product.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use pilat_check::Trace;

/// How many visits to loop heads a testing run makes.
const VISITS: usize = 14;

pub enum Statement {
    Assign(Vec<(String, String)>),
    If(String, Vec<Statement>, Vec<Statement>),
    While(String, Vec<Statement>),
}

pub struct Program(pub Vec<Statement>);

fn text(block: &[Statement]) -> String {
    let line = |statement: &Statement| match statement {
        Statement::Assign(pairs) => {
            let (names, values): (Vec<_>, Vec<_>) = pairs.iter().cloned().unzip();
            format!("({}) = ({});\n", names.join(", "), values.join(", "))
        }
        Statement::If(test, then, otherwise) => {
            format!("if {test} then\n{}else\n{}end\n", text(then), text(otherwise))
        }
        Statement::While(guard, body) => format!("while {guard} do\n{}done\n", text(body)),
    };
    block.iter().map(line).collect()
}

fn loops(block: &[Statement]) -> usize {
    let within = |statement: &Statement| match statement {
        Statement::Assign(_) => 0,
        Statement::If(_, then, otherwise) => loops(then) + loops(otherwise),
        Statement::While(_, body) => 1 + loops(body),
    };
    block.iter().map(within).sum()
}

impl Program {
    pub fn text(&self) -> String {
        text(&self.0)
    }

    /// Random runs, and runs that push `x0` up and down by the best of each choice in turn.
    pub fn testing_runs(&self) -> Vec<Run> {
        let mut random = fastrand::Rng::with_seed(7);
        let mut runs: Vec<_> = (0..6)
            .map(|_| Run::sharing(self, &Vec::from_iter((0..99).map(|_| random.u8(0..=4)))))
            .collect();
        for sign in [RBig::ONE, RBig::NEG_ONE] {
            let score = |shares: &[u8]| {
                Run::sharing(self, shares)
                    .visits
                    .pop()
                    .map(|(_, mut state)| state.value("x0") * &sign)
            };
            let mut shares = vec![4; 3 * VISITS];
            for at in 0..shares.len() {
                let before = score(&shares);
                shares[at] = 0;
                shares[at] = if score(&shares) > before { 0 } else { 4 };
            }
            runs.push(Run::sharing(self, &shares));
        }
        runs
    }
}

#[derive(Clone, Debug, Default)]
pub struct State {
    now: BTreeMap<String, RBig>,
    old: BTreeMap<String, RBig>,
    /// The values of variables that are read before they are set. Any other is 3.
    initial: BTreeMap<String, RBig>,
}

impl State {
    pub fn of(values: impl Iterator<Item = (String, RBig)>) -> Self {
        Self { now: values.collect(), ..Self::default() }
    }

    /// Runs statements that are plain assignments. Each `non_det` gives `input`.
    pub fn assign(&mut self, statements: &str, input: &RBig) {
        for (targets, values) in
            statements.split(';').filter_map(|statement| statement.split_once('='))
        {
            let (values, choose) = (values.trim(), &mut |_| Some(input.clone()));
            let list = format!(
                "{})",
                if targets.contains('(') { &values[1..values.len() - 1] } else { values }
            );
            let values = Reader { rest: &list, state: self, choose }.arguments().unwrap();
            self.now.extend(
                targets
                    .split(',')
                    .map(|name| name.trim_matches(['(', ')', ' ', '\n']).to_owned())
                    .zip(values),
            );
        }
    }

    /// Whether it has a value for all that the formula names.
    pub fn covers(&self, formula: &str) -> bool {
        let mut words = formula.split(|c: char| !c.is_alphanumeric() && !"._[]".contains(c));
        words.all(|word| {
            !word.starts_with(char::is_alphabetic)
                || ["abs", "max"].contains(&word)
                || self.now.contains_key(word)
        })
    }

    pub fn holds(&self, formula: &str) -> bool {
        !Reader::evaluate(formula, self, &mut |_| unreachable!()).unwrap().is_zero()
    }

    pub fn value(&mut self, name: &str) -> RBig {
        self.read(name, &self.now)
    }

    fn read(&self, name: &str, from: &BTreeMap<String, RBig>) -> RBig {
        from.get(name).or(self.initial.get(name)).cloned().unwrap_or(RBig::from(3))
    }
}

/// Gives a value between two ends, or a truth value if there are none. `None` ends the run.
type Chooser<'a> = dyn FnMut(Option<(RBig, RBig)>) -> Option<RBig> + 'a;

#[derive(Default)]
pub struct Run {
    /// Each visit to a loop's head, with the loop's number from 0.
    pub visits: Vec<(usize, State)>,
    state: State,
    limit: usize,
}

impl Run {
    /// Each share is how many quarters along its range a choice lies. Every `while *` goes on.
    fn sharing(program: &Program, shares: &[u8]) -> Self {
        let mut shares = shares.iter().cycle();
        let mut run = Self { limit: VISITS, ..Self::default() };
        run.block(&program.0, 0, true, &mut |ends| {
            let share = RBig::from(*shares.next()?) / RBig::from(4);
            Some(ends.map_or(RBig::from(share.round()), |(a, b)| &a + (b - &a) * share))
        });
        run
    }

    pub fn replaying(program: &Program, trace: &Trace) -> Self {
        let mut run = Self { limit: usize::MAX, ..Self::default() };
        let exact = |number: &pilat_check::Number| {
            Reader::evaluate(&number.to_string(), &State::default(), &mut |_| None).unwrap()
        };
        run.state.initial =
            trace.initial.iter().map(|(name, value)| (name.clone(), exact(value))).collect();
        let mut choices = trace.choices.iter().map(exact);
        run.block(&program.0, 0, false, &mut |ends| {
            let choice = choices.next()?;
            ends.iter().for_each(|(a, b)| assert!(a.min(b) <= &choice && &choice <= a.max(b)));
            Some(choice)
        });
        run
    }

    pub fn highest(&self, name: &str) -> RBig {
        self.visits
            .iter()
            .filter(|(at, _)| *at == 0)
            .map(|(_, state)| state.read(name, &state.now))
            .max()
            .unwrap()
    }

    fn block(
        &mut self,
        block: &[Statement],
        first_loop: usize,
        endless: bool,
        choose: &mut Chooser,
    ) -> Option<()> {
        for (at, statement) in block.iter().enumerate() {
            let number = first_loop + loops(&block[..at]);
            match statement {
                Statement::Assign(pairs) => {
                    let value = |(name, value): &(String, String)| {
                        Some((name.clone(), Reader::evaluate(value, &self.state, choose)?))
                    };
                    let values: Option<Vec<_>> = pairs.iter().map(value).collect();
                    self.state.now.extend(values?);
                }
                Statement::If(test, then, otherwise) => {
                    match Reader::evaluate(test, &self.state, choose)?.is_zero() {
                        false => self.block(then, number, endless, choose)?,
                        true => self.block(otherwise, number + loops(then), endless, choose)?,
                    }
                }
                Statement::While(guard, body) => {
                    let entry = self.state.now.clone();
                    loop {
                        self.visits
                            .push((number, State { old: entry.clone(), ..self.state.clone() }));
                        // Numbers double in length at each step of a polynomial body.
                        let short = self
                            .state
                            .now
                            .values()
                            .all(|value| value.denominator().to_string().len() < 2000);
                        (self.visits.len() < self.limit && (short || !endless)).then_some(())?;
                        if !(endless && number == 0 && guard == "*")
                            && Reader::evaluate(guard, &self.state, choose)?.is_zero()
                        {
                            break;
                        }
                        self.block(body, number + 1, endless, choose)?;
                    }
                }
            }
        }
        Some(())
    }
}

/// Evaluates as it reads. Truth values are 1 and 0.
struct Reader<'a, 'b> {
    rest: &'a str,
    state: &'a State,
    choose: &'a mut Chooser<'b>,
}

impl Reader<'_, '_> {
    fn evaluate(text: &str, state: &State, choose: &mut Chooser) -> Option<RBig> {
        let mut reader = Reader { rest: text, state, choose };
        let value = reader.level(0)?;
        assert_eq!(reader.rest.trim(), "", "in {text}");
        Some(value)
    }

    fn take(&mut self, options: &[&'static str]) -> Option<&'static str> {
        self.rest = self.rest.trim_start();
        let found = options.iter().copied().find(|option| self.rest.starts_with(option))?;
        self.rest = &self.rest[found.len()..];
        Some(found)
    }

    fn word(&mut self) -> String {
        self.rest = self.rest.trim_start();
        let numeric = self.rest.starts_with(|c: char| c.is_ascii_digit());
        let inside = |(at, c): &(usize, char)| {
            c.is_alphanumeric()
                || "._[]".contains(*c)
                || (numeric && *c == '-' && self.rest[..*at].ends_with('e'))
        };
        let (word, rest) = self.rest.split_at(self.rest.char_indices().take_while(inside).count());
        self.rest = rest;
        word.to_owned()
    }

    fn level(&mut self, level: usize) -> Option<RBig> {
        const OPERATORS: [&[&str]; 5] =
            [&["||"], &["&&"], &["<=", ">=", "==", "!=", "<", ">"], &["+", "-"], &["*", "/"]];
        let Some(operators) = OPERATORS.get(level) else { return self.factor() };
        let mut left = self.level(level + 1)?;
        // `chain` is the truth of the comparisons so far, while `left` is the last term.
        let mut chain = None;
        while let Some(operator) = self.take(operators) {
            let right = self.level(level + 1)?;
            left = match operator {
                "||" | "+" => left + right,
                "&&" | "*" => left * right,
                "-" => left - right,
                "/" => left / right,
                _ => {
                    let allowed = if left < right {
                        "<!"
                    } else if left > right {
                        ">!"
                    } else {
                        "="
                    };
                    let holds = operator.contains(|c| allowed.contains(c))
                        && (operator != "!=" || left != right);
                    chain = Some(chain.unwrap_or(true) && holds);
                    right
                }
            };
        }
        Some(chain.map_or(left, |truth| RBig::from(u8::from(truth))))
    }

    fn factor(&mut self) -> Option<RBig> {
        let base = match self.take(&["-", "(", "*"]) {
            Some("-") => return Some(-self.factor()?),
            Some("(") => self.arguments()?.remove(0),
            Some(_) => (self.choose)(None)?,
            None => self.named()?,
        };
        Some(if self.take(&["^"]).is_some() {
            base.pow(self.word().parse().unwrap())
        } else {
            base
        })
    }

    fn named(&mut self) -> Option<RBig> {
        let word = self.word();
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            return Some(RBig::from_str_decimal(&word).unwrap());
        }
        if self.take(&["("]).is_none() {
            return Some(self.state.read(&word, &self.state.now));
        }
        if word == "old" {
            let name = self.word();
            return self.take(&[")"]).map(|_| self.state.read(&name, &self.state.old));
        }
        let values = self.arguments()?;
        match word.as_str() {
            "abs" => Some(values[0].clone().max(-&values[0])),
            "min" => values.into_iter().min(),
            "max" => values.into_iter().max(),
            "non_det" => (self.choose)(Some((values[0].clone(), values[1].clone()))),
            _ => panic!("unknown function {word}"),
        }
    }

    fn arguments(&mut self) -> Option<Vec<RBig>> {
        let mut values = vec![self.level(0)?];
        while self.take(&[",", ")"]).unwrap() == "," {
            values.push(self.level(0)?);
        }
        Some(values)
    }
}
