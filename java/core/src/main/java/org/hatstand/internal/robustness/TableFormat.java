package org.hatstand.internal.robustness;

import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.document.HtmlWriter;
import org.hatstand.internal.robustness.PaperTable.Entry;
import org.hatstand.internal.robustness.PaperTable.Note;
import org.hatstand.internal.robustness.PaperTable.Row;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;

/** The ways to write a table. Each escapes every piece of text. */
public enum TableFormat {
  TEXT,
  LATEX,
  MARKDOWN,
  HTML;

  private static final Pattern MARKUP =
      Pattern.compile(
          "[`*{}|$~^@#\"]|(?<!\\p{Alnum})_|_(?!\\p{Alnum})|([-.])(?=\\1)|:(?=//|\\w+:)|(?<=www)\\.");

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String write(PaperTable table) {
    return switch (this) {
      case TEXT -> text(table);
      case LATEX -> new LatexTable(table).write();
      case MARKDOWN -> markdown(table);
      case HTML -> html(table);
    };
  }

  private static String text(PaperTable table) {
    List<List<String>> lines =
        padded(
            table,
            Words::printable,
            row -> "  ".repeat(row.depth()) + Words.printable(row.label()),
            entry -> marked(Words.printable(entry.text()), entry));
    return lines.stream()
            .map(cells -> String.join("  ", cells).stripTrailing() + "\n")
            .collect(Collectors.joining())
        + "\n"
        + table.notes.stream()
            .map(note -> opening(note) + Words.printable(note.text()) + "\n")
            .collect(Collectors.joining());
  }

  private static String marked(String text, Entry entry) {
    return entry.marks().isEmpty() ? text : (text + " [" + entry.marks() + "]").stripLeading();
  }

  private static String opening(Note note) {
    return note.mark().isEmpty() ? "Notes: " : "[" + note.mark() + "] ";
  }

  /** Returns the cells of each line, with labels to the left and all else to the right. */
  private static List<List<String>> padded(
      PaperTable table,
      UnaryOperator<String> heading,
      Function<Row, String> label,
      Function<Entry, String> entry) {
    List<List<String>> lines =
        Stream.concat(
                Stream.of(Lists.concat(List.of(""), table.models.stream().map(heading).toList())),
                table.rows().stream()
                    .map(
                        row ->
                            Lists.concat(
                                List.of(label.apply(row)),
                                row.entries().stream().map(entry).toList())))
            .toList();
    int[] widths =
        IntStream.rangeClosed(0, table.models.size())
            .map(c -> lines.stream().mapToInt(cells -> cells.get(c).length()).max().orElse(0))
            .toArray();
    return lines.stream()
        .map(
            cells ->
                IntStream.range(0, widths.length)
                    .mapToObj(
                        c -> {
                          String padding = " ".repeat(widths[c] - cells.get(c).length());
                          return c == 0 ? cells.get(c) + padding : padding + cells.get(c);
                        })
                    .toList())
        .toList();
  }

  /** It may go on to pdflatex, which lacks a true minus sign and the wider spaces. */
  private static String markdown(PaperTable table) {
    List<Row> terms = table.terms.stream().map(rows -> rows.get(0)).toList();
    List<List<String>> lines =
        padded(
            table,
            TableFormat::inMarkdown,
            row -> {
              String label = inMarkdown(row.label().strip());
              return terms.contains(row)
                  ? "**" + label + "**"
                  : "&nbsp;".repeat(2 * row.depth()) + label;
            },
            entry -> marked(inMarkdown(entry.text()), entry));
    // Pandoc gives the columns widths in the ratio of these rules.
    List<String> rules =
        Stream.concat(
                Stream.of(":" + "-".repeat(23)),
                table.models.stream().map(any -> ":" + "-".repeat(18) + ":"))
            .toList();
    return Stream.of(lines.subList(0, 1), List.of(rules), lines.subList(1, lines.size()))
            .flatMap(List::stream)
            .map(cells -> "| " + String.join(" | ", cells) + " |\n")
            .collect(Collectors.joining())
        + table.notes.stream()
            .map(note -> "\n" + opening(note) + inMarkdown(note.text()) + "\n")
            .collect(Collectors.joining());
  }

  /**
   * R Markdown reads \[ as mathematics, so brackets and the backslash become entities. Runs of
   * hyphens or dots would become other signs, and a colon may start a link or an emoji.
   */
  private static String inMarkdown(String text) {
    // Printable text has no line break, so one can stand in for the backslash meanwhile.
    String spelt = MARKUP.matcher(Words.printable(text).replace('\\', '\n')).replaceAll("\\\\$0");
    return spelt
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("[", "&#91;")
        .replace("]", "&#93;")
        .replace("\n", "&#92;");
  }

  private static String withMinus(Entry entry) {
    return HtmlWriter.escape(entry.text()).replace("-", "&minus;");
  }

  private static String html(PaperTable table) {
    String rule = "border-top:%s solid;", cell = "padding:0.1em 0.6em;vertical-align:top;";
    // The first two classes keep MathJax from a dollar sign, and the attribute keeps Quarto's style
    // off.
    StringBuilder out =
        new StringBuilder(
            "<table class=\"tex2jax_ignore mathjax_ignore hatstand-table\""
                + " data-quarto-disable-processing=\"true\""
                + " style=\"border-collapse:collapse;margin:1em auto;width:auto\">\n"
                + "<thead>\n");
    out.append("<tr style=\"").append(rule.formatted("2px")).append("\"><td></td>");
    for (String model : table.models) {
      out.append("<th scope=\"col\" style=\"").append(cell).append("text-align:center\">");
      out.append(HtmlWriter.escape(model)).append("</th>");
    }
    out.append("</tr>\n");
    writeRow(table.responses, "", false, cell, out);
    out.append("</thead>\n<tbody>\n");
    for (List<Row> rows : Lists.concat(table.terms, List.of(table.facts))) {
      for (int k = 0; k < rows.size(); k++) {
        boolean term = k == 0 && !rows.equals(table.facts);
        writeRow(rows.get(k), k == 0 ? rule.formatted("1px") : "", term, cell, out);
      }
    }
    out.append("</tbody>\n<tfoot>\n<tr style=\"").append(rule.formatted("2px"));
    // A width of one pixel makes the notes wrap to the table, and not widen it.
    out.append("\"><td colspan=\"").append(table.models.size() + 1).append("\" style=\"");
    out.append(cell).append("max-width:1px;white-space:normal;text-align:left;font-size:85%\">");
    out.append(
        table.notes.stream()
            .map(
                note ->
                    (note.mark().isEmpty() ? "<i>Notes:</i>" : raised(note.mark()))
                        + " "
                        + HtmlWriter.escape(note.text()))
            .collect(Collectors.joining("<br>\n")));
    return out.append("</td></tr>\n</tfoot>\n</table>\n").toString();
  }

  private static void writeRow(Row row, String rule, boolean term, String cell, StringBuilder out) {
    out.append(rule.isEmpty() ? "<tr>" : "<tr style=\"" + rule + "\">");
    out.append("<th scope=\"row\" style=\"").append(cell).append("text-align:left;font-weight:");
    out.append(term ? "bold" : "normal")
        .append(";padding-left:")
        .append(row.depth())
        .append(".6em\">");
    out.append(HtmlWriter.escape(row.label())).append("</th>");
    for (Entry entry : row.entries()) {
      out.append("<td style=\"").append(cell).append("text-align:center\">");
      out.append(entry.numbers() ? withMinus(entry) : HtmlWriter.escape(entry.text()));
      out.append(entry.isExplainedBlank() ? "&mdash;" : "");
      out.append(entry.marks().isEmpty() ? "" : raised(entry.marks())).append("</td>");
    }
    out.append("</tr>\n");
  }

  private static String raised(String marks) {
    return "<sup style=\"line-height:0\">" + marks + "</sup>";
  }
}
