package org.hatstand.internal.document;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Text for people, as blocks that can be written to a terminal or as HTML. All text is plain. */
public final class Document {
  public sealed interface Block permits Title, Paragraph, Items, Grid, Figures, Fold {}

  public record Title(String text) implements Block {}

  public enum Tone {
    PLAIN,
    LEAD,
    /** Opens a list. */
    LABEL,
    WARNING,
    NOTE
  }

  public record Paragraph(String text, Tone tone) implements Block {}

  public record Items(List<String> lines) implements Block {}

  /** A table whose first and, if {@code textLast}, last columns are text; the rest are numbers. */
  public record Grid(List<String> headings, List<List<String>> rows, boolean textLast)
      implements Block {
    boolean isText(int column) {
      return column == 0 || (textLast && column == headings.size() - 1);
    }
  }

  /** Builds a grid with a line for each item, so that a heading stands beside its cells. */
  public static final class Listing<T> {
    private final List<T> items;
    private final List<String> headings = new ArrayList<>();
    private final List<Function<T, String>> cells = new ArrayList<>();

    public Listing(List<T> items) {
      this.items = items;
    }

    public Listing<T> column(String heading, Function<T, String> cell) {
      headings.add(heading);
      cells.add(cell);
      return this;
    }

    public Grid grid(boolean textLast) {
      Function<T, List<String>> line =
          item -> cells.stream().map(cell -> cell.apply(item)).toList();
      return new Grid(headings, items.stream().map(line).toList(), textLast);
    }
  }

  public record Figures(List<Chart> charts) implements Block {}

  /** A section that a page shows only when it is opened. */
  public record Fold(String title, Document content) implements Block {}

  final List<Block> blocks = new ArrayList<>();

  public Document() {}

  public Document add(Block block) {
    blocks.add(block);
    return this;
  }

  public Document heading(String text) {
    return add(new Title(text));
  }

  public Document paragraph(String text) {
    return paragraph(text, Tone.PLAIN);
  }

  public Document paragraph(String text, Tone tone) {
    return add(new Paragraph(text, tone));
  }

  /** Adds a list, unless it is empty. */
  public Document items(List<String> lines) {
    return lines.isEmpty() ? this : add(new Items(lines));
  }

  public Document append(Document other) {
    blocks.addAll(other.blocks);
    return this;
  }

  /** Returns this with each heading folded over what follows it. */
  public Document folded() {
    Document page = new Document(), open = page;
    for (Block block : blocks) {
      if (block instanceof Title heading) {
        open = new Document();
        page.add(new Fold(heading.text(), open));
      } else {
        open.add(block);
      }
    }
    return page;
  }

  /** Returns the text for a terminal. */
  public String text() {
    return TextWriter.write(this);
  }

  /** Returns the body of a page of our own. */
  public String html() {
    return HtmlWriter.write(this, false);
  }

  /** Returns HTML for a notebook or a knitted document. */
  public String embeddedHtml() {
    return HtmlWriter.embed(this);
  }
}
