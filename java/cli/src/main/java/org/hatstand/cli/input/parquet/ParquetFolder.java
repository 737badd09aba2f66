package org.hatstand.cli.input.parquet;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hatstand.cli.input.binary.TypedTable;
import org.hatstand.cli.input.columns.Storage;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** One table in a folder of Parquet files, as Spark, pandas and polars write it. */
public final class ParquetFolder implements TypedTable {
  private static final int DEEPEST = 16;

  /** What is kept of a file while it is closed, since there may be thousands. */
  private record DataPart(String name, long rows, List<String> columns, List<String> kinds) {
    String kind(String column) {
      return kinds.get(columns.indexOf(column));
    }
  }

  private interface TableUse<T> {
    T of(ParquetTable table) throws IOException;
  }

  private final Path folder;
  private final List<DataPart> parts = new ArrayList<>();
  private final List<String> others = new ArrayList<>();
  private final Set<String> index = new HashSet<>();
  private final List<String> stored;
  private final List<PartitionKey> keys;
  private final List<String> notices = new ArrayList<>();

  public ParquetFolder(Path folder) throws IOException {
    this.folder = folder;
    for (String name : contents()) {
      if (name.endsWith(".parquet") || isParquet(name)) {
        parts.add(with(name, table -> describe(name, table)));
      } else {
        others.add(name);
      }
    }
    if (parts.isEmpty()) {
      throw refusal(
          "it is a folder, and holds no Parquet files. "
              + (others.stream().anyMatch(name -> name.matches("(.*/)?part-.*"))
                  ? "Write the data as Parquet, or join its parts into one file."
                  : "Name the file that holds the table."));
    }
    stored = parts.get(0).columns;
    for (DataPart part : parts) {
      if (!Set.copyOf(part.columns).equals(Set.copyOf(stored))) {
        throw refusal(
            parts.get(0).name
                + " and "
                + part.name
                + " have different columns, so the folder is not one table. Name one file.");
      }
    }
    // Polars stores the keys in the files too.
    keys =
        PartitionKey.of(parts.stream().map(DataPart::name).toList()).stream()
            .filter(key -> !stored.contains(key.name()))
            .toList();
    notices.add(
        "Read the folder's "
            + Words.count(parts.size(), "Parquet file")
            + " as one table, whose rows are numbered in the order of the files' names.");
    if (!others.isEmpty()) {
      notices.add("Skipped what is not Parquet: " + Words.list(others, 5) + ".");
    }
  }

  /** Lists the files in the order of their paths, without the writer's own marks and checksums. */
  private List<String> contents() {
    List<String> names;
    try (Stream<Path> all = Files.walk(folder, DEEPEST, FileVisitOption.FOLLOW_LINKS)) {
      names =
          all.filter(Files::isRegularFile)
              .map(file -> folder.relativize(file).toString().replace(java.io.File.separator, "/"))
              .sorted(Comparator.naturalOrder())
              .toList();
    } catch (IOException | UncheckedIOException e) {
      throw refusal("not all of the folder can be listed. Check its permissions and links.");
    }
    for (String name : names) {
      if (name.matches("(.*/)?(_delta_log/|\\.hoodie/|metadata/[^/]*\\.metadata\\.json).*")) {
        throw refusal(
            "it is a Delta, Hudi or Iceberg table, whose files also hold rows that were since"
                + " deleted. Write the current table as plain Parquet.");
      }
      if (name.matches("(.*/)?_temporary/.*")) {
        throw refusal("its folder _temporary shows that Spark has not finished writing it.");
      }
    }
    return names.stream().filter(name -> !name.matches("(.*/)?[._][^/=]*(/.*)?")).toList();
  }

  private boolean isParquet(String name) {
    try (InputStream in = Files.newInputStream(folder.resolve(name))) {
      return ParquetTable.recognises(in.readNBytes(512));
    } catch (IOException e) {
      throw refusal(name + " cannot be opened.");
    }
  }

  private InputException refusal(String problem) {
    return new InputException("Cannot read " + folder + ": " + problem);
  }

  private DataPart describe(String name, ParquetTable table) {
    List<String> kinds = new ArrayList<>();
    for (int j = 0; j < table.names().size(); j++) {
      kinds.add(table.kind(j));
      if (table.isIndex(j)) {
        index.add(table.names().get(j));
      }
    }
    return new DataPart(name, table.rows(), table.names(), kinds);
  }

  private <T> T with(String name, TableUse<T> use) throws IOException {
    try (FileChannel channel = FileChannel.open(folder.resolve(name))) {
      return use.of(new ParquetTable(channel));
    } catch (java.nio.file.FileSystemException e) {
      throw refusal(name + " cannot be opened.");
    } catch (IOException e) {
      String problem = "in " + name + ", " + e.getMessage();
      throw e instanceof EOFException ? new EOFException(problem) : new IOException(problem, e);
    }
  }

  @Override
  public List<String> names() {
    return Lists.concat(stored, keys.stream().map(PartitionKey::name).toList());
  }

  @Override
  public long rows() {
    return parts.stream().mapToLong(DataPart::rows).sum();
  }

  @Override
  public boolean isIndex(int column) {
    return index.contains(names().get(column));
  }

  @Override
  public Storage storage(int column) throws IOException {
    if (column >= stored.size()) {
      PartitionKey key = keys.get(column - stored.size());
      notices.add(key.notice());
      return key.storage();
    }
    String name = stored.get(column);
    List<DataPart> filled = parts.stream().filter(part -> !part.kind(name).isEmpty()).toList();
    DataPart first = filled.isEmpty() ? parts.get(0) : filled.get(0);
    for (DataPart part : filled) {
      if (!part.kind(name).equals(first.kind(name))) {
        throw refusal(
            "column '%s' holds %s in %s, but %s in %s."
                .formatted(name, first.kind(name), first.name, part.kind(name), part.name));
      }
    }
    return with(first.name, table -> table.storage(first.columns.indexOf(name)));
  }

  @Override
  public void read(List<TypedColumn> columns) throws IOException {
    for (int k = 0; k < parts.size(); k++) {
      DataPart part = parts.get(k);
      with(
          part.name,
          table -> {
            table.checkSize();
            for (TypedColumn column : columns) {
              if (column.column < stored.size()) {
                int own = part.columns.indexOf(stored.get(column.column));
                table.read(part.columns.equals(stored) ? column.column : own, column);
              }
            }
            return table;
          });
      for (TypedColumn column : columns) {
        if (column.column >= stored.size()) {
          keys.get(column.column - stored.size()).repeat(k, part.rows, column);
        }
      }
    }
  }

  @Override
  public List<String> notices() {
    return notices;
  }
}
