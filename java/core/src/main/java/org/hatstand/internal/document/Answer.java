package org.hatstand.internal.document;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.hatstand.internal.request.Transport;

/** A query's result in the form that any front end can render. */
public final class Answer {
  /**
   * Columns that already lie in the transport, one after another, as one column of a table.
   *
   * @param levels the texts that the values stand for, or none for numbers
   */
  public record Stored(
      String table,
      String name,
      List<String> levels,
      Transport.Sheet sheet,
      int first,
      int count) {}

  private final Map<String, Table> tables = new LinkedHashMap<>();
  private final List<Stored> stored = new ArrayList<>();
  private final List<String> cautions = new ArrayList<>();
  private Document section;
  private Supplier<Document> illustrated;

  /** Adds a table. The first is the main one. */
  public Answer table(String name, Table table) {
    tables.put(name, table);
    return this;
  }

  /** Adds a column that has been written already. */
  public Answer stored(Stored column) {
    stored.add(column);
    return this;
  }

  /** Sets the words, which are also the query's section of the report. */
  public Answer section(Document document) {
    section = document;
    return this;
  }

  /** Sets the section with its charts, where those cost work that the words do not need. */
  public Answer illustrated(Supplier<Document> document) {
    illustrated = document;
    return this;
  }

  /** Adds warnings about this answer, which a front end raises in its own way. */
  public Answer cautions(List<String> texts) {
    cautions.addAll(texts);
    return this;
  }

  public List<String> cautions() {
    return Collections.unmodifiableList(cautions);
  }

  /** Returns the tables, in order. */
  public Map<String, Table> tables() {
    return Collections.unmodifiableMap(tables);
  }

  public List<Stored> stored() {
    return Collections.unmodifiableList(stored);
  }

  /** Returns the words, if the query has any. */
  public Optional<Document> section() {
    return Optional.ofNullable(section);
  }

  /** Returns the section with its charts, which this draws. */
  public Optional<Document> illustrated() {
    return illustrated == null ? section() : Optional.of(illustrated.get());
  }
}
