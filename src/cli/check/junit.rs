use super::{Checked, Status};
use crate::drawing::escape;

pub fn write(suite: &str, results: &[Checked]) -> String {
    let count = |status| results.iter().filter(|result| result.outcome.status() == status).count();
    let counts = format!(
        r#"tests="{}" failures="{}" errors="{}""#,
        results.len(),
        count(Status::Differ),
        count(Status::Failed)
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"{}\" {counts}>\n",
        escape(suite)
    );
    for result in results {
        xml += &format!(
            r#"    <testcase classname="{}" name="{}""#,
            escape(result.case),
            escape(&result.view.title)
        );
        let kind = result.outcome.name();
        let message = escape(&result.message);
        let command = escape(&result.view.command);
        let child = |tag| {
            format!(
                ">\n      <{tag} type=\"{kind}\" message=\"{message}\">{command}</{tag}>\n    </testcase>\n"
            )
        };
        xml += &match result.outcome.status() {
            Status::Done => "/>\n".to_owned(),
            Status::Differ => child("failure"),
            Status::Failed => child("error"),
        };
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
