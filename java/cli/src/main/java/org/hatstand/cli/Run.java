package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.function.Predicate.not;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.hatstand.cli.formula.Formula;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.io.AtomicFile;
import org.hatstand.internal.query.RobustnessQuery;
import org.hatstand.internal.robustness.PaperTable;
import org.hatstand.internal.robustness.TableFormat;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** One run: read the file, fit the model, answer the questions, write the results. */
final class Run {
  private final Arguments arguments;
  private final PrintStream err;

  Run(Arguments arguments, PrintStream err) {
    this.arguments = arguments;
    this.err = err;
  }

  void execute(InputStream stdin, OutputStream stdout) throws IOException {
    // Everything that can be checked without the data is checked before a long read.
    Formula formula = new Formula(arguments.formula);
    arguments.summaryOptions();
    arguments.checkNames();
    refuseOverwrite();
    arguments.checkOutputs();
    try (Progress in = open(stdin);
        DataFile file = read(in, formula)) {
      ModelData data = new ModelData(file, formula, arguments);
      in.stage("Fitting");
      Results results;
      try {
        results = new Results(data, arguments);
      } catch (InputException e) {
        throw e.naming(data.labels);
      } finally {
        in.stage("");
        show(data.remarks());
      }
      List<String> ofData = data.remarks().warnings();
      List<String> ofFit =
          results.study.remarks().warnings().stream().filter(not(ofData::contains)).toList();
      show(new Remarks(results.study.summary().notices(), ofFit));
      show(new Remarks(List.of(), results.cautions));
      write(results, stdout);
    }
  }

  private void write(Results results, OutputStream stdout) throws IOException {
    AtomicFile.Content content =
        switch (arguments.writing.format()) {
          case TEXT, LATEX, MARKDOWN, HTML ->
              arguments.writing.paperFormat().isPresent()
                  ? robustnessTable(results, arguments.writing.paperFormat().get())
                  : new TextOutput(results, arguments.measures != null);
          case CSV -> new CsvOutput(results, arguments.writing.table);
          case JSON -> new JsonOutput(results, arguments.formula);
        };
    if (arguments.writing.report != null) {
      results.writeReport(arguments.writing.report);
      notice("Wrote the report to " + arguments.writing.report + ".");
    }
    if (arguments.writing.output != null) {
      AtomicFile.write(arguments.writing.output, content);
    } else {
      content.writeTo(stdout);
    }
  }

  private AtomicFile.Content robustnessTable(Results results, TableFormat format) {
    RobustnessQuery query = QueryFlags.robustness(arguments, results.data, results.options);
    String text =
        format.write(
            new PaperTable(
                List.of("(1)"), results.study.run(query).cells(query.digits()), Map.of()));
    return out -> out.write(text.getBytes(UTF_8));
  }

  private void show(Remarks remarks) {
    remarks.notices().forEach(this::notice);
    remarks.warnings().forEach(warning -> notice("Warning: " + warning));
  }

  private void notice(String text) {
    err.println(Words.printable(text));
  }

  private Progress open(InputStream stdin) {
    if (arguments.file.equals("-")) {
      return new Progress(stdin, 0, err);
    }
    java.io.File path = new java.io.File(arguments.file);
    if (path.isDirectory()) {
      return new Progress(InputStream.nullInputStream(), 0, err);
    }
    try {
      return new Progress(new java.io.FileInputStream(path), path.length(), err);
    } catch (IOException e) {
      throw new InputException(
          "Cannot read "
              + path
              + ": "
              + (path.exists() ? "permission denied." : "there is no such file."));
    }
  }

  private DataFile read(InputStream in, Formula formula) {
    Set<String> wanted = new HashSet<>(formula.names());
    Stream.of(arguments.weights, arguments.id, arguments.group)
        .filter(Objects::nonNull)
        .forEach(wanted::add);
    wanted.addAll(arguments.clusters);
    formula.effects().forEach(wanted::addAll);
    try {
      Path path = arguments.file.equals("-") ? null : Path.of(arguments.file);
      return new DataFile(in, path, arguments.reading.readOptions(), wanted);
    } catch (IOException e) {
      throw FileText.unreadable(e);
    }
  }

  private void refuseOverwrite() throws IOException {
    Path input = Path.of(arguments.file.equals("-") ? "/dev/stdin" : arguments.file);
    Path output = arguments.writing.output, report = arguments.writing.report;
    for (Path target :
        Stream.of(output, report, Path.of("/dev/stdout")).filter(Objects::nonNull).toList()) {
      if (Files.isRegularFile(target) && Files.exists(input) && Files.isSameFile(input, target)) {
        throw new InputException(
            target + " is the input file, which Hatstand never writes over. Choose another name.");
      }
    }
    if (output != null
        && report != null
        && output.toAbsolutePath().normalize().equals(report.toAbsolutePath().normalize())) {
      throw new InputException("--output and --report name the same file. Give each its own.");
    }
  }
}
