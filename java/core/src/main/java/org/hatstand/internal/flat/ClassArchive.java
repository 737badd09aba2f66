package org.hatstand.internal.flat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Makes the archive of loaded classes that shortens Java's later starts. A front end names the
 * file, in a folder that holds nothing else. Java ignores an archive that is stale but crashes on
 * one that is damaged, so a front end offers it only if its MD5 sum is that in the file NAME.md5.
 */
public final class ClassArchive {
  /** Enough for the archives of a few installations, each with its sum and its claim. */
  private static final int MOST_FILES = 9;

  private ClassArchive() {}

  /**
   * Has another process make the archive, unless this Java and this jar have one, or have tried
   * today. The jar must be first on the class path. Nothing here waits, and nothing fails.
   */
  public static void renew(String name, boolean offered) {
    boolean sharing = System.getProperty("java.vm.info", "").contains("sharing");
    if (!sharing && !offered) {
      return;
    }
    try {
      File jar = new File(System.getProperty("java.class.path").split(File.pathSeparator, -1)[0]);
      String maker = System.getProperty("java.home") + Runtime.version() + jar + jar.lastModified();
      File archive = new File(name).getAbsoluteFile();
      File claim = new File(name + "." + Integer.toHexString(maker.hashCode()));
      if (offered && !(sharing && claim.exists())) {
        // An archive that Java refuses, as under a very large heap, can also cost it its own.
        remove(archive);
      }
      if (!offered
          && System.currentTimeMillis() - claim.lastModified() > TimeUnit.DAYS.toMillis(1)) {
        Files.deleteIfExists(claim.toPath());
      }
      if (!claim.exists()) {
        Files.createDirectories(claim.toPath().getParent());
        // Of many processes that start together, one gets past this.
        Files.createFile(claim.toPath());
        // Inside R, the small stack of the thread that waits for a process overflows.
        System.setProperty("jdk.lang.processReaperUseDefaultStackSize", "true");
        java(
            archive,
            "-cp",
            jar.getPath(),
            ClassArchive.class.getName(),
            archive.getPath(),
            claim.getName());
      }
    } catch (IOException | InvalidPathException cannotBeKept) {
      // Java only starts more slowly without it.
    }
  }

  /** Java writes an archive as it ends, so it takes one more process to put that in place whole. */
  public static void main(String[] names)
      throws IOException, InterruptedException, NoSuchAlgorithmException {
    File archive = new File(names[0]), part = new File(names[0] + ProcessHandle.current().pid());
    File[] files = archive.getParentFile().listFiles(file -> !file.getName().equals(names[1]));
    Arrays.sort(files, Comparator.comparingLong(File::lastModified).reversed());
    for (int k = 0; k < files.length; k++) {
      if (k >= MOST_FILES || files[k].getName().startsWith(archive.getName())) {
        remove(files[k]);
      }
    }
    String jar = System.getProperty("java.class.path");
    String option = "-XX:ArchiveClassesAtExit=" + part.getName();
    if (java(archive, option, "-cp", jar, Rehearsal.class.getName()).waitFor() == 0) {
      byte[] sum = MessageDigest.getInstance("MD5").digest(Files.readAllBytes(part.toPath()));
      Files.writeString(Path.of(archive + ".md5"), HexFormat.of().formatHex(sum) + "\n");
      Files.move(part.toPath(), archive.toPath(), StandardCopyOption.ATOMIC_MOVE);
    }
    remove(part);
  }

  /** Java makes its archives read-only, and on Windows that protects them. */
  private static void remove(File file) throws IOException {
    if (file.setWritable(true)) {
      Files.deleteIfExists(file.toPath());
    }
  }

  /** Starts a Java that takes only idle time, where the system has a way to say so. */
  private static Process java(File archive, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    if (Files.isExecutable(Path.of("/usr/bin/nice"))) {
      command.addAll(List.of("/usr/bin/nice", "-n", "19"));
    }
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:-UsePerfData", "-XX:TieredStopAtLevel=1", "-Xmx256m"));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command).directory(archive.getParentFile());
    // The user's options may name agents, ports and logs, which are not meant for these processes.
    builder
        .environment()
        .keySet()
        .removeIf(key -> key.matches(".*JAVA_(TOOL_)?OPTIONS|HATSTAND_.*"));
    Process process =
        builder.redirectErrorStream(true).redirectOutput(ProcessBuilder.Redirect.DISCARD).start();
    process.getOutputStream().close();
    return process;
  }
}
