package org.hatstand.internal.query;

import java.nio.file.Path;
import java.util.List;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.io.AtomicFile;
import org.hatstand.internal.io.FileNames;
import org.hatstand.internal.io.OtherFormats;
import org.hatstand.internal.report.Report;
import org.hatstand.internal.request.InputRules;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.FrontEndSyntax;

/** Writes the HTML report, with the sections of some other queries. */
public record ReportQuery(Path file, SummaryOptions options, List<Query<?>> sections)
    implements Query<Path> {

  public ReportQuery {
    OtherFormats.refuseForHtml(file);
  }

  static ReportQuery from(Request request) {
    InputRules.requireTermToProve(
        request.isTrue("prove"), request.optional("fragility").orElse(null), FrontEndSyntax.JAVA);
    return new ReportQuery(
        FileNames.path(request.text("file")),
        SummaryOptions.from(request),
        Queries.read("section", request));
  }

  @Override
  public Path run(Study study) {
    List<Document> extras =
        sections.stream().flatMap(query -> study.answer(query).illustrated().stream()).toList();
    AtomicFile.write(file, Report.html(study.run(new SummaryQuery(options)), extras));
    return file;
  }

  @Override
  public Answer present(Path written, Study study) {
    return new Answer();
  }
}
