package org.hatstand.internal.robustness;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.hatstand.internal.robustness.PaperTable.Entry;
import org.hatstand.internal.robustness.PaperTable.Note;
import org.hatstand.internal.robustness.PaperTable.Row;
import org.hatstand.internal.text.Words;

/**
 * Writes LaTeX that needs only booktabs. The columns are shares of the line, so text wraps and the
 * table is never too wide. It is no float, and a large one comes in parts, between which a page can
 * end.
 */
record LatexTable(PaperTable table) {
  private static final int MOST_MODELS = 4, MOST_ROWS = 30;

  /** The shares of the line for the labels, and between two columns. */
  private static final double LABEL = 0.28, GAP = 0.008;

  /** How many characters surely fit a line of a cell, of a label and of a note. */
  private static final int IN_CELL = 9, IN_LABEL = 14, IN_NOTE = 30;

  private static final String END = " \\tabularnewline\n";

  /** LaTeX's default font encoding has other signs in most of these places. */
  private static final Map<Character, String> SPELT =
      Map.ofEntries(
          Map.entry('\\', "\\textbackslash{}"),
          Map.entry('~', "\\textasciitilde{}"),
          Map.entry('^', "\\textasciicircum{}"),
          Map.entry('|', "\\textbar{}"),
          Map.entry('<', "\\textless{}"),
          Map.entry('>', "\\textgreater{}"),
          Map.entry('"', "{\\ttfamily\\char34}"),
          Map.entry('`', "{\\ttfamily\\char96}"),
          Map.entry('[', "{[}"),
          Map.entry('−', "$-$"),
          Map.entry('≤', "$\\leq$"),
          Map.entry('≥', "$\\geq$"));

  private static final String GREEK =
      "α alpha β beta γ gamma δ delta ε epsilon ζ zeta η eta θ theta κ kappa λ lambda μ mu ν nu"
          + " ξ xi π pi ρ rho σ sigma τ tau φ phi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta"
          + " Λ Lambda Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega";

  String write() {
    int count = table.models.size(), panels = (count + MOST_MODELS - 1) / MOST_MODELS;
    int across = (count + panels - 1) / panels;
    double column = Math.min(0.3, (1 - LABEL) / across - GAP);
    StringBuilder out = new StringBuilder("% Needs \\usepackage{booktabs}.\n");
    out.append("\\par\\begingroup\\footnotesize\\centering\\setlength{\\tabcolsep}{");
    out.append(share(GAP / 2)).append("}\n");
    for (int from = 0; from < count; from += across) {
      int to = Math.min(count, from + across);
      List<List<List<Row>>> parts = parts();
      for (int k = 0; k < parts.size(); k++) {
        out.append("\\begin{tabular}{@{}p{").append(share(LABEL)).append("}*{").append(to - from);
        out.append("}{p{").append(share(column)).append("}}@{}}\n\\toprule\n");
        table
            .models
            .subList(from, to)
            .forEach(model -> out.append(centred(escape(model, IN_CELL))));
        out.append(END).append(line(table.responses, false, from, to));
        for (List<Row> rows : parts.get(k)) {
          out.append("\\midrule\n");
          for (int r = 0; r < rows.size(); r++) {
            out.append(line(rows.get(r), r == 0 && !rows.equals(table.facts), from, to));
          }
        }
        out.append("\\bottomrule\n\\end{tabular}\\par\\smallskip\n");
      }
    }
    String margin = share((1 - LABEL - across * (column + GAP)) / 2);
    out.append("\\scriptsize\\leftskip=").append(margin).append("\\rightskip=").append(margin);
    out.append(" plus 3em\\parfillskip=0pt plus 1fil\\parskip=0pt\\relax\n");
    for (Note note : table.notes) {
      out.append(note.mark().isEmpty() ? "\\textit{Notes:}" : raised(note.mark()));
      out.append(" ").append(escape(note.text(), IN_NOTE)).append("\\par\n");
    }
    return out.append("\\endgroup\n").toString();
  }

  /** Shares out the terms, each whole, and puts the facts about the models last. */
  private List<List<List<Row>>> parts() {
    List<List<List<Row>>> parts = new ArrayList<>(List.of(new ArrayList<>()));
    int used = 0;
    for (List<Row> term : table.terms) {
      if (used > 0 && used + term.size() > MOST_ROWS) {
        parts.add(new ArrayList<>());
        used = 0;
      }
      parts.get(parts.size() - 1).add(term);
      used += term.size();
    }
    parts.get(parts.size() - 1).add(table.facts);
    return parts;
  }

  private static String share(double ofLine) {
    return String.format(
        Locale.ROOT, "%.3f\\linewidth", Math.max(0, Math.floor(1000 * ofLine + 1e-6) / 1000));
  }

  private static String line(Row row, boolean term, int from, int to) {
    String label =
        term ? "\\textbf{" + escape(row.label(), IN_LABEL) + "}" : escape(row.label(), IN_LABEL);
    String indent = row.depth() == 0 ? "" : "\\leftskip=" + row.depth() + "em ";
    return "\\raggedright "
        + indent
        + label
        + row.entries().subList(from, to).stream()
            .map(LatexTable::entry)
            .collect(Collectors.joining())
        + END;
  }

  private static String entry(Entry entry) {
    String text =
        entry.numbers()
            ? entry
                .text()
                .replace("-", "$-$")
                .replace("p = ", "p~=~")
                .replace("p < ", "p~<~")
                .replace("<", "$<$")
            : escape(entry.text(), IN_CELL);
    return centred(
        (entry.isExplainedBlank() ? "---" : text)
            + (entry.marks().isEmpty() ? "" : raised(entry.marks())));
  }

  private static String centred(String text) {
    return text.isEmpty() ? " &" : " & \\centering " + text;
  }

  private static String raised(String marks) {
    return "\\textsuperscript{" + marks + "}";
  }

  /** A longer word than {@code most} gets places to break, which are used only if need be. */
  private static String escape(String text, int most) {
    StringBuilder out = new StringBuilder();
    for (String word : Words.printable(text).split("(?<= )", -1)) {
      int run = 0;
      for (int at = 0; at < word.length(); at++) {
        char c = word.charAt(at);
        boolean joint =
            at > 0 && "_.:(/-".indexOf(word.charAt(at - 1)) >= 0 && Character.isLetter(c);
        if (word.strip().length() > most
            && Character.isLetterOrDigit(c)
            && (joint || run >= most - 2)) {
          out.append(joint ? "\\allowbreak " : "\\penalty900 ");
          run = 0;
        }
        // Two hyphens, quotes or commas would be set as one sign.
        out.append(at > 0 && c == word.charAt(at - 1) && "-',".indexOf(c) >= 0 ? "{}" : "");
        out.append(spelt(c));
        run++;
      }
    }
    return out.toString();
  }

  private static String spelt(char c) {
    int greek = c > 127 ? GREEK.indexOf(c) : -1;
    if (greek >= 0) {
      return "$\\" + GREEK.substring(greek + 2).split(" ", 2)[0] + "$";
    }
    return "#$%&_{}".indexOf(c) >= 0 ? "\\" + c : SPELT.getOrDefault(c, String.valueOf(c));
  }
}
