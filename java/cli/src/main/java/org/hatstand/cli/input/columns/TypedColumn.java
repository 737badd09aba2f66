package org.hatstand.cli.input.columns;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/** A used column of a file that stores types: its text is never taken for a number. */
public final class TypedColumn extends DataColumn {
  public final int column;

  private final Use.Purpose use;
  private final Storage storage;
  private final CellRules marks;
  private final Spool values;
  private final LabelSpool rowLabels;
  private final ValueLabels valueLabels;
  private final double[] pending = new double[256];
  private final Map<String, Integer> levels = new LinkedHashMap<>();
  private final Map<String, Integer> ranks = new HashMap<>();
  private final Map<String, Long> absent = new LinkedHashMap<>();
  private int waiting;
  private boolean labelled;

  public TypedColumn(String name, Use use, Storage storage, CellRules rules, SpoolSpace space) {
    super(name, use, rules, space);
    column = use.column();
    this.use = use.kind();
    this.storage = storage;
    marks = rules;
    values = new Spool(space);
    rowLabels = use.kind() == Use.Purpose.LABEL ? new LabelSpool(space) : null;
    valueLabels =
        storage.labels().isEmpty()
            ? null
            : new ValueLabels(storage.labels(), use.kind() != Use.Purpose.INFERRED);
  }

  /** Spells a number as a level or a row label. */
  public static String spell(double value, boolean single) {
    if (value == Math.rint(value) && Math.abs(value) < 1e18) {
      return Long.toString((long) value);
    }
    return single ? Float.toString((float) value) : Double.toString(value);
  }

  /** Takes a number. Its spelling tells apart identifiers that one double would merge. */
  public void number(double value, Supplier<String> spelling) {
    String label = valueLabels == null ? null : storage.labels().get(value + 0.0);
    if (Double.isNaN(value)) {
      missing("NaN");
    } else if (rowLabels != null) {
      text(label == null ? spelling.get() : label);
    } else if (marks.isCode(value) || (storage.single() && marks.isSingleCode(value))) {
      missing("'" + spelling.get() + "'");
    } else if (label != null && marks.isMark(label)) {
      missing("'" + label + "'");
    } else if (valueLabels != null) {
      valueLabels.see(value, label != null);
      add(value);
    } else if (use == Use.Purpose.INFERRED && !storage.categorical()) {
      add(value);
    } else {
      level(spelling.get());
    }
  }

  public void text(String text) {
    if (rowLabels != null) {
      rowLabels.append(List.of(text));
    } else if (!levels.containsKey(text) && marks.isMissing(text)) {
      missing(text.isEmpty() ? "empty" : "'" + text + "'");
    } else {
      level(text);
    }
  }

  /** Takes a missing value, of a kind that the notice names. */
  public void missing(String kind) {
    if (rowLabels != null) {
      rowLabels.append(List.of(""));
    } else {
      absent.merge(kind, 1L, Long::sum);
      add(Double.NaN);
    }
  }

  /** Gives a category the next place in the order of levels, whether or not a row has it. */
  public void declare(String level) {
    ranks.putIfAbsent(Normalizer.normalize(level, Normalizer.Form.NFC), ranks.size());
  }

  private void level(String text) {
    Integer code = levels.get(text);
    if (code == null) {
      code =
          levels.computeIfAbsent(
              Normalizer.normalize(text, Normalizer.Form.NFC), key -> levels.size());
      checkLevelCount();
    }
    add(code);
  }

  private void checkLevelCount() {
    if (use != Use.Purpose.GROUP && levels.size() > Limits.MAX_COLUMNS) {
      throw new InputException(
          "Column '"
              + name()
              + "' has more than "
              + Limits.MAX_COLUMNS
              + " different values, too many for a factor. Leave it out of the formula (a dot"
              + " leaves out the column of --id or --group).");
    }
  }

  private void add(double value) {
    pending[waiting++] = value;
    if (waiting == pending.length) {
      values.append(pending, waiting);
      waiting = 0;
    }
  }

  /** Only the last row settles whether every value has a label. */
  @Override
  public void finish() {
    values.append(pending, waiting);
    labelled = valueLabels != null && valueLabels.makeLevels();
    if (labelled) {
      valueLabels.levels(storage.single()).forEach(level -> levels.put(level, levels.size()));
      ranks.putAll(levels);
    } else if (!ranks.isEmpty()) {
      levels.keySet().forEach(this::declare);
    }
  }

  @Override
  public boolean isText() {
    return !levels.isEmpty();
  }

  @Override
  public List<String> texts() {
    return List.copyOf(levels.keySet());
  }

  @Override
  public Map<String, Integer> ranks() {
    return ranks;
  }

  @Override
  public boolean hasNumericLevels() {
    return levels.keySet().stream()
            .flatMap(text -> asNumber(text).stream())
            .filter(value -> Math.abs(value) < 1e15)
            // Levels are named to 15 digits, and two of one name would become one.
            .map(value -> Words.significant(value + 0.0, 15))
            .distinct()
            .count()
        == levels.size();
  }

  @Override
  public String firstText() {
    return "the file stores it as "
        + (storage.categorical() ? "categories" : "text")
        + ", such as '"
        + Words.shorten(levels.keySet().iterator().next(), 40)
        + "'";
  }

  @Override
  public void read(long first, double[] into, int count) {
    values.read(first, into, count);
    if (labelled) {
      valueLabels.toLevels(into, count);
    }
  }

  @Override
  public boolean hasNumbers() {
    return labelled || !isText();
  }

  @Override
  public void readNumbers(long first, double[] into, int count) {
    values.read(first, into, count);
  }

  @Override
  public RowLabels labels() {
    return rowLabels;
  }

  @Override
  public List<String> notices() {
    List<String> notices = new ArrayList<>();
    if (!absent.isEmpty()) {
      List<String> kinds = new ArrayList<>();
      absent.forEach((kind, count) -> kinds.add(count + " " + kind));
      notices.add("Missing in column '" + name() + "': " + Words.list(kinds, 5) + ".");
    }
    if (use != Use.Purpose.INFERRED) {
      return notices;
    }
    String subject = "Column '" + name() + "' ";
    if (labelled) {
      notices.add(
          subject
              + "has value labels, so it is a factor: "
              + valueLabels.describe()
              + ". Where a number is needed, as in I("
              + name()
              + " + 0) or the response of a linear model, its codes are used.");
    } else if (isText() && !Set.of("TRUE", "FALSE").containsAll(levels.keySet())) {
      List<String> shown = new ArrayList<>(levels.keySet());
      shown.sort(
          ranks.isEmpty() ? String.CASE_INSENSITIVE_ORDER : Comparator.comparing(ranks::get));
      notices.add(
          subject
              + (storage.categorical() ? "is categorical" : "is text")
              + ", so it is a factor: "
              + Words.list(shown.stream().map(text -> Words.shorten(text, 20)).toList(), 5)
              + ".");
    } else if (!storage.unit().isEmpty()) {
      notices.add(subject + "counts " + storage.unit() + ".");
    }
    return notices;
  }

  /** A label such as 99 = 'refused' among measurements often marks a value that is none. */
  public Optional<String> warning() {
    if (labelled || valueLabels == null || !valueLabels.sawLabel()) {
      return Optional.empty();
    }
    return Optional.of(
        "Column '"
            + name()
            + "' has labels for only some of its values, so all were read as numbers, including "
            + valueLabels.describe()
            + ". Give a code to --na if it marks a missing value, or write factor("
            + name()
            + ") for categories.");
  }

  @Override
  public boolean isDate() {
    return !isText() && storage.unit().startsWith(Storage.DAYS);
  }
}
