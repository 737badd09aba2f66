<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>org.hatstand</groupId>
  <artifactId>hatstand-parent</artifactId>
  <version>0.1.0</version>
  <packaging>pom</packaging>
  <name>Hatstand</name>
  <description>Which observations drive a regression, and what they influence.</description>
  <licenses>
    <license><name>Apache-2.0</name></license>
  </licenses>

  <modules>
    <module>java/core</module>
    <module>java/gateway</module>
    <module>java/cli</module>
    <module>java/spark</module>
    <module>java/benchmarks</module>
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <project.build.outputTimestamp>2026-01-01T00:00:00Z</project.build.outputTimestamp>
    <maven.compiler.source>17</maven.compiler.source>
    <maven.compiler.target>17</maven.compiler.target>
    <jackson.version>2.22.1</jackson.version>
    <!-- Its licence files are the same as those of the module that bundles it. -->
    <bundled.core>org.hatstand:hatstand-core</bundled.core>
    <argLine>--add-modules=jdk.incubator.vector</argLine>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.junit</groupId>
        <artifactId>junit-bom</artifactId>
        <version>5.14.2</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
      <dependency>
        <groupId>org.hatstand</groupId>
        <artifactId>hatstand-core</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource><directory>src/main/resources</directory></resource>
      <resource>
        <directory>../..</directory>
        <targetPath>META-INF</targetPath>
        <includes><include>LICENSE</include><include>NOTICE</include><include>licenses/*</include></includes>
      </resource>
    </resources>
    <pluginManagement>
      <plugins>
        <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.14.1</version>
          <configuration>
            <!-- Bootstrapping indy string concatenation costs a cold start about 50 ms. -->
            <compilerArgs><arg>-XDstringConcat=inline</arg></compilerArgs>
          </configuration>
        </plugin>
        <plugin><artifactId>maven-resources-plugin</artifactId><version>3.3.1</version></plugin>
        <plugin><artifactId>maven-dependency-plugin</artifactId><version>3.8.1</version></plugin>
        <plugin><artifactId>maven-jar-plugin</artifactId><version>3.4.2</version></plugin>
        <plugin><artifactId>maven-surefire-plugin</artifactId><version>3.5.4</version>
          <configuration>
            <!-- For SkipNotice, which serves every module's tests. -->
            <additionalClasspathElements>
              <element>${project.basedir}/../core/target/test-classes</element>
            </additionalClasspathElements>
          </configuration>
        </plugin>
        <plugin><artifactId>maven-javadoc-plugin</artifactId><version>3.11.2</version>
          <configuration>
            <doclint>all,-missing</doclint>
            <excludePackageNames>org.hatstand.internal:org.hatstand.internal.*</excludePackageNames>
          </configuration>
        </plugin>
        <!-- One self-contained jar per front end. Dependencies are relocated because rJava and
             Spark share their class path with other people's libraries. -->
        <plugin>
          <artifactId>maven-shade-plugin</artifactId>
          <version>3.6.1</version>
          <executions>
            <execution>
              <goals><goal>shade</goal></goals>
              <configuration>
                <outputFile>${project.build.directory}/${bundle}.jar</outputFile>
                <minimizeJar>true</minimizeJar>
                <createDependencyReducedPom>false</createDependencyReducedPom>
                <filters>
                  <filter>
                    <artifact>*:*</artifact>
                    <excludes>
                      <exclude>module-info.class</exclude>
                      <exclude>META-INF/versions/**</exclude>
                      <exclude>META-INF/maven/**</exclude>
                      <exclude>assets/**</exclude>
                    </excludes>
                  </filter>
                  <filter>
                    <artifact>org.hatstand:*</artifact>
                    <includes><include>**</include></includes>
                  </filter>
                  <filter>
                    <artifact>${bundled.core}</artifact>
                    <excludes><exclude>META-INF/LICENSE</exclude><exclude>META-INF/NOTICE</exclude><exclude>META-INF/licenses/**</exclude></excludes>
                  </filter>
                  <!-- These are loaded by name, which minimizing cannot see. -->
                  <filter>
                    <artifact>com.fasterxml:aalto-xml</artifact>
                    <includes><include>**</include></includes>
                  </filter>
                </filters>
                <!-- Libraries keep their licences under the same few names, so each is added to ours. -->
                <transformers>
                  <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/LICENSE</resource></transformer>
                  <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/LICENSE.txt</resource></transformer>
                  <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/LICENSE.md</resource></transformer>
                  <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/NOTICE</resource></transformer>
                  <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/NOTICE.txt</resource></transformer>
                  <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer"><resource>META-INF/NOTICE.md</resource></transformer>
                </transformers>
                <relocations>
                  <relocation>
                    <pattern>org.ejml</pattern>
                    <shadedPattern>org.hatstand.shaded.ejml</shadedPattern>
                  </relocation>
                  <relocation>
                    <pattern>org.apache.commons.math3</pattern>
                    <shadedPattern>org.hatstand.shaded.math3</shadedPattern>
                  </relocation>
                  <relocation>
                    <pattern>org.apache.commons.numbers</pattern>
                    <shadedPattern>org.hatstand.shaded.numbers</shadedPattern>
                  </relocation>
                </relocations>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.5.0</version>
          <configuration>
            <java>
              <includes><include>src/**/*.java</include></includes>
              <googleJavaFormat><version>1.28.0</version><reflowLongStrings>true</reflowLongStrings></googleJavaFormat>
            </java>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>

  <profiles>
    <!-- A profile, so that a first run of bin/hatstand does not download the linters. -->
    <profile>
      <id>lint</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration>
              <failOnWarning>true</failOnWarning>
              <showWarnings>true</showWarnings>
              <compilerArgs combine.children="append">
                <arg>-Xlint:all,-processing,-serial,-path,-classfile,-options</arg>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
                <!-- InvalidBlockTag rejects Javadoc's own @hidden. The javadoc tool checks tags.
                     Internal records carry arrays of numbers, and are never compared. -->
                <arg>-Xplugin:ErrorProne -Xep:InvalidBlockTag:OFF -Xep:ArrayRecordComponent:OFF -XepDisableWarningsInGeneratedCode -XepExcludedPaths:.*/generated-sources/.*</arg>
              </compilerArgs>
              <annotationProcessorPaths combine.children="append">
                <path>
                  <groupId>com.google.errorprone</groupId>
                  <artifactId>error_prone_core</artifactId>
                  <version>2.42.0</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
          </plugin>
          <plugin>
            <groupId>com.diffplug.spotless</groupId>
            <artifactId>spotless-maven-plugin</artifactId>
            <executions>
              <execution><phase>validate</phase><goals><goal>check</goal></goals></execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
