use super::results::{Checked, Status, SuiteResults};
use crate::drawing::escape;

impl SuiteResults {
    /// JUnit's XML, which most CI systems show.
    pub fn to_junit(&self) -> String {
        let count = |tag| self.pictures.iter().filter(|result| tag_of(result.status) == Some(tag)).count();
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

fn tag_of(status: Status) -> Option<&'static str> {
    match status {
        Status::Error => Some("error"),
        Status::Different | Status::Missing => Some("failure"),
        Status::Updated | Status::Equal => None,
    }
}

fn test_case(result: &Checked) -> String {
    let start =
        format!(r#"    <testcase classname="{}" name="{}""#, escape(&result.case), escape(&result.name));
    let Some(tag) = tag_of(result.status) else { return start + "/>\n" };
    let kind = result.status.name();
    let message = escape(&result.message);
    let command = escape(&result.command);
    format!(
        "{start}>\n      <{tag} type=\"{kind}\" message=\"{message}\">{command}</{tag}>\n    </testcase>\n"
    )
}
