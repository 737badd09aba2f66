package org.hatstand.cli.input;

import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.cli.input.binary.TypedTable;
import org.hatstand.cli.input.columns.CellRules;
import org.hatstand.cli.input.columns.ColumnSource;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.NumberSyntax;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.SpoolSpace;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.rows.InputException;

/** A Stata or Parquet table, whose columns have stored types. */
final class TypedFile implements ColumnSource {
  /** Reads what describes the table. */
  interface Describing {
    TypedTable open() throws IOException;
  }

  private final TypedTable table;
  private final ReadOptions options;
  private final SpoolSpace space;
  private final String format;
  private final List<TypedColumn> loaded = new ArrayList<>();

  TypedFile(String format, Describing describing, ReadOptions options, SpoolSpace space) {
    this.format = format;
    this.options = options;
    this.space = space;
    refuse("--sep", options.separator() != null);
    refuse("--decimal", options.decimal() != null);
    refuse("--sheet", options.sheet() != null);
    refuse("--header", Boolean.TRUE.equals(options.header()));
    refuse("--no-header", Boolean.FALSE.equals(options.header()));
    refuse("--skip", options.skip() > 0);
    refuse("--encoding", options.encoding() != null && !format.equals("Stata"));
    try {
      table = describing.open();
    } catch (IOException e) {
      throw damaged(e);
    }
    if (table.rows() == 0 || table.names().isEmpty()) {
      throw new InputException("There is no usable row: the file has no data.");
    }
  }

  private void refuse(String option, boolean given) {
    if (given) {
      throw new InputException(option + " does not apply to a " + format + " file. Leave it out.");
    }
  }

  @Override
  public List<String> headings() {
    return table.names();
  }

  @Override
  public boolean hasHeader() {
    return true;
  }

  @Override
  public boolean isIncidental(int column, String name) {
    return table.isIndex(column);
  }

  @Override
  public Map<Use, DataColumn> load(List<Use> uses, List<String> names, int threads) {
    CellRules rules = new CellRules(options, Optional.of(NumberSyntax.POINT), false, false);
    Map<Use, DataColumn> columns = new LinkedHashMap<>();
    try {
      for (Use use : uses.stream().distinct().toList()) {
        TypedColumn column =
            new TypedColumn(
                names.get(use.column()), use, table.storage(use.column()), rules, space);
        columns.put(use, column);
        loaded.add(column);
      }
      table.read(loaded);
    } catch (IOException e) {
      throw damaged(e);
    }
    loaded.forEach(TypedColumn::finish);
    return columns;
  }

  @Override
  public long rows() {
    return table.rows();
  }

  @Override
  public List<String> notices() {
    return table.notices();
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(table.warnings());
    loaded.forEach(column -> column.warning().ifPresent(warnings::add));
    return warnings;
  }

  private InputException damaged(IOException cause) {
    return new InputException(
        "This "
            + format
            + (cause instanceof EOFException
                ? " file is cut short or damaged: "
                : " file is damaged: ")
            + cause.getMessage()
            + ". Get a new copy, or save it again.");
  }
}
