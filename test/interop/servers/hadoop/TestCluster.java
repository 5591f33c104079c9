// Runs HDFS, and YARN if asked, in one JVM on free loopback ports. See ../hadoop.ts, which drives it.
import java.io.BufferedReader;
import java.io.File;
import java.io.FileOutputStream;
import java.io.InputStreamReader;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;
import org.apache.log4j.BasicConfigurator;
import org.apache.log4j.ConsoleAppender;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.apache.log4j.SimpleLayout;

public class TestCluster {
  static final String NAME_SERVICE = "pair";

  final File home = new File(System.getProperty("cluster.home"));
  final boolean highlyAvailable = Boolean.getBoolean("cluster.ha");

  /** What clients are told, without Hadoop's defaults. */
  final Configuration published = new Configuration(false);

  MiniDFSCluster hdfs;
  int activeNameNode = 0;

  /** The arguments are properties, as name and value in turn. */
  public static void main(String[] arguments) {
    BasicConfigurator.configure(new ConsoleAppender(new SimpleLayout(), "System.err"));
    Logger.getRootLogger().setLevel(Level.INFO);
    int status = 0;
    try {
      TestCluster cluster = new TestCluster();
      for (int at = 0; at < arguments.length; at += 2) cluster.published.set(arguments[at], arguments[at + 1]);
      cluster.startHdfs();
      if (Boolean.getBoolean("cluster.yarn")) cluster.startYarn();
      cluster.publish();
      cluster.obeyUntilInputEnds();
    } catch (Throwable failure) {
      failure.printStackTrace();
      status = 1;
    }
    // Nothing here is worth the time of a clean shutdown, but YARN's containers must not outlive it.
    ProcessHandle.current().descendants().toList().forEach(ProcessHandle::destroyForcibly);
    Runtime.getRuntime().halt(status);
  }

  Configuration serverConfiguration() {
    Configuration configuration = new YarnConfiguration(new HdfsConfiguration());
    configuration.set("hadoop.tmp.dir", new File(home, "tmp").getPath());
    published.forEach(property -> configuration.set(property.getKey(), property.getValue()));
    return configuration;
  }

  void startHdfs() throws Exception {
    MiniDFSCluster.Builder builder = new MiniDFSCluster.Builder(serverConfiguration(), new File(home, "hdfs"));
    if (highlyAvailable) {
      MiniDFSNNTopology.NSConf service = new MiniDFSNNTopology.NSConf(NAME_SERVICE);
      for (int index = 0; index < 2; index++) service.addNN(new MiniDFSNNTopology.NNConf("nn" + index));
      builder.nnTopology(new MiniDFSNNTopology().addNameservice(service));
    }
    hdfs = builder.numDataNodes(2).build();
    if (highlyAvailable) hdfs.transitionToActive(activeNameNode);
    hdfs.waitActive();

    for (int index = 0; index < hdfs.getNumNameNodes(); index++) {
      String suffix = highlyAvailable ? "." + NAME_SERVICE + ".nn" + index : "";
      published.set("dfs.namenode.rpc-address" + suffix, loopback(hdfs.getNameNodePort(index)));
      published.set("dfs.namenode.http-address" + suffix, loopback(hdfs.getNameNode(index).getHttpAddress().getPort()));
    }
    if (highlyAvailable) {
      published.set("dfs.nameservices", NAME_SERVICE);
      published.set("dfs.ha.namenodes." + NAME_SERVICE, "nn0,nn1");
    }
    published.set("fs.defaultFS", "hdfs://" + (highlyAvailable ? NAME_SERVICE : loopback(hdfs.getNameNodePort(0))));
  }

  void startYarn() throws Exception {
    System.setProperty("test.build.data", new File(home, "yarn").getPath());
    MiniYARNCluster yarn = new MiniYARNCluster("test", 1, 1, 1);
    yarn.init(serverConfiguration());
    yarn.start();
    if (!yarn.waitForNodeManagersToConnect(60_000)) throw new IllegalStateException("The NodeManager did not start");
    for (String key : List.of(YarnConfiguration.RM_ADDRESS, YarnConfiguration.RM_SCHEDULER_ADDRESS,
        YarnConfiguration.RM_WEBAPP_ADDRESS)) {
      published.set(key, loopback(yarn.getConfig().getSocketAddr(key, null, 0).getPort()));
    }
  }

  /** Any site file may hold any property, so each holds all. */
  void publish() throws Exception {
    for (String site : List.of("core", "hdfs", "yarn")) {
      try (FileOutputStream file = new FileOutputStream(new File(home, "conf/" + site + "-site.xml"))) {
        published.writeXml(file);
      }
    }
    System.out.println(String.join(" ", published.get("fs.defaultFS"),
        loopback(hdfs.getNameNode(0).getHttpAddress().getPort()),
        published.get(YarnConfiguration.RM_WEBAPP_ADDRESS, "")));
  }

  /** Each line is a command, and gets a line in answer. */
  void obeyUntilInputEnds() throws Exception {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String command = input.readLine(); command != null; command = input.readLine()) {
      if (command.equals("fail-over")) {
        hdfs.transitionToStandby(activeNameNode);
        activeNameNode = 1 - activeNameNode;
        hdfs.transitionToActive(activeNameNode);
      } else if (command.equals("write-token")) {
        Credentials credentials = new Credentials();
        hdfs.getFileSystem(activeNameNode).addDelegationTokens("yarn", credentials);
        credentials.writeTokenStorageFile(new org.apache.hadoop.fs.Path(new File(home, "token").toURI()),
            new Configuration());
      }
      System.out.println("done");
    }
  }

  static String loopback(int port) {
    return "127.0.0.1:" + port;
  }
}
