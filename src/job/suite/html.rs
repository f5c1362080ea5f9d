//! The report: one page that needs no other file.

use base64::Engine;

use super::results::{Checked, Status, SuiteResults};
use crate::drawing::escape;

impl SuiteResults {
    /// A page that needs no other file, with the failures first. It has the pictures if they were kept.
    pub fn to_html(&self) -> String {
        let unused = &self.unused_baselines;
        let mut sorted: Vec<_> = self.pictures.iter().collect();
        sorted.sort_by_key(|result| result.status);
        let (equal, others): (Vec<_>, Vec<_>) =
            sorted.into_iter().partition(|result| result.status == Status::Equal);
        let mut body = format!(
            "<header><h1>{}</h1><p>{}</p></header>\n",
            escape(&self.suite.to_string_lossy()),
            self.tally()
        );
        body.extend(others.into_iter().map(card));
        if !equal.is_empty() {
            body += &format!(
                "<h2 class=\"rest\">Equal</h2>\n<div class=\"gallery\">\n{}</div>\n",
                equal.into_iter().map(card).collect::<String>()
            );
        }
        if !unused.is_empty() {
            let items: String =
                unused.iter().map(|path| format!("<li>{}</li>", escape(&path.to_string_lossy()))).collect();
            body += &format!("<h2 class=\"rest\">Baselines that no case uses</h2>\n<ul>{items}</ul>\n");
        }
        include_str!("report.html").replace("<!-- results -->", &body)
    }
}

fn card(result: &Checked) -> String {
    let figure = |(caption, png): &(&str, Vec<u8>)| {
        let data = base64::engine::general_purpose::STANDARD.encode(png);
        format!(
            "<figure><img class=\"{caption}\" alt=\"{caption}\" src=\"data:image/png;base64,{data}\"><figcaption>{caption}</figcaption></figure>\n"
        )
    };
    // The slider's two pictures are filled in from those above it, which keeps the page half the size.
    let slider = "<div class=\"slider\"><div class=\"stack\"><img alt=\"actual\"><img alt=\"expected\"><i></i></div>\
        <label>expected<input type=\"range\" min=\"0\" max=\"100\" step=\"0.1\" value=\"50\">actual</label></div>\n";
    format!(
        "<section class=\"{status}\">\n<h2><span class=\"badge\">{status}</span>{}</h2>\n<p>{}</p>\n<div class=\"pictures\">\n{}</div>\n{}<pre>{}</pre>\n</section>\n",
        escape(&result.name),
        escape(&result.message),
        result.pictures.iter().map(figure).collect::<String>(),
        if result.pictures.len() == 3 { slider } else { "" },
        escape(&result.command),
        status = result.status.name(),
    )
}
