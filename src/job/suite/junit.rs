use super::results::{Checked, Outcome, SuiteResults};
use crate::drawing::escape;

impl SuiteResults {
    /// JUnit's XML, which most CI systems show.
    pub fn to_junit(&self) -> String {
        let count = |tag| self.pictures.iter().filter(|result| tag_of(result.outcome) == Some(tag)).count();
        let counts = format!(
            r#"tests="{}" failures="{}" errors="{}""#,
            self.pictures.len(),
            count("failure"),
            count("error")
        );
        let name = escape(&self.suite.to_string_lossy());
        let cases: String = self.pictures.iter().map(test_case).collect();
        let suite = format!("  <testsuite name=\"{name}\" {counts}>\n{cases}  </testsuite>\n");
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n{suite}</testsuites>\n")
    }
}

fn tag_of(outcome: Outcome) -> Option<&'static str> {
    match outcome {
        Outcome::Error => Some("error"),
        Outcome::Different | Outcome::Missing => Some("failure"),
        Outcome::Updated | Outcome::Equal => None,
    }
}

fn test_case(result: &Checked) -> String {
    let start =
        format!(r#"    <testcase classname="{}" name="{}""#, escape(&result.case), escape(&result.name));
    let Some(tag) = tag_of(result.outcome) else { return start + "/>\n" };
    let kind = result.outcome.name();
    let message = escape(&result.message);
    let command = escape(&result.command);
    format!(
        "{start}>\n      <{tag} type=\"{kind}\" message=\"{message}\">{command}</{tag}>\n    </testcase>\n"
    )
}
