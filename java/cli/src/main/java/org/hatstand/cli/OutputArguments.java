package org.hatstand.cli;

import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import org.hatstand.internal.io.OtherFormats;
import org.hatstand.internal.robustness.TableFormat;
import org.hatstand.rows.InputException;
import picocli.CommandLine.Option;

/** The options that say what to write, in which format and where. */
final class OutputArguments {
  enum Format {
    TEXT,
    CSV,
    JSON,
    LATEX,
    MARKDOWN,
    HTML
  }

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      description =
          "text (the default), csv or json; for the robustness table also latex, markdown or html.")
  Format format;

  @Option(
      names = "--table",
      paramLabel = "NAME",
      description =
          "The table that CSV holds: measures, stability, first_stage, checks, verdict, flags,"
              + " coefficients, without, groups, jackknife, masked, fragility, robustness, ...")
  String table;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description =
          "Write here. A name ending in .csv or .json sets the format, and for the robustness table"
              + " .tex, .md or .html.")
  Path output;

  @Option(names = "--report", paramLabel = "FILE", description = "Also write an HTML report.")
  Path report;

  @Option(
      names = "--digits",
      paramLabel = "COUNT",
      description =
          "The significant digits of a standard error in the robustness table (default 3).")
  Integer digits;

  Format format() {
    String ending = String.valueOf(output).toLowerCase(Locale.ROOT).replaceFirst(".*\\.", ".");
    boolean forPaper = "robustness".equals(table);
    Format usual = table != null ? Format.CSV : Format.TEXT;
    return format != null
        ? format
        : switch (ending) {
          case ".json" -> Format.JSON;
          case ".csv" -> Format.CSV;
          case ".tex" -> forPaper ? Format.LATEX : usual;
          case ".md" -> forPaper ? Format.MARKDOWN : usual;
          case ".html" -> forPaper ? Format.HTML : usual;
          default -> usual;
        };
  }

  /** Returns how to write the robustness table, if that is all the output and is not its data. */
  Optional<TableFormat> paperFormat() {
    return switch (format()) {
      case CSV, JSON -> Optional.empty();
      case TEXT -> Optional.of(TableFormat.TEXT).filter(any -> "robustness".equals(table));
      case LATEX, MARKDOWN, HTML -> Optional.of(TableFormat.valueOf(format().name()));
    };
  }

  /**
   * Refuses a request for output that would come in another form than the user expects.
   *
   * @param others whether anything is asked that the robustness table would not show
   */
  void check(boolean others) {
    // No other flag asks for the first stage, so text and JSON take it by this one.
    String alsoTaken = paperFormat().isPresent() ? "robustness" : "first_stage";
    if (table != null && format() != Format.CSV && !table.equals(alsoTaken)) {
      throw new InputException(
          "--table chooses what CSV holds. Leave it out, or give --format csv.");
    }
    if (paperFormat().isPresent() && others) {
      throw new InputException(
          "The robustness table is the whole output, and --term chooses its terms. Ask for"
              + " --fragility, --without, --joint or --measures in another run.");
    } else if (digits != null && paperFormat().isEmpty()) {
      throw new InputException(
          "--digits rounds the robustness table. Give --format latex, for one.");
    }
    if (format() != Format.LATEX || !String.valueOf(output).matches("(?i).*\\.tex")) {
      Optional.ofNullable(output).ifPresent(OtherFormats::refuseForText);
    }
    Optional.ofNullable(report).ifPresent(OtherFormats::refuseForHtml);
  }
}
