// The benchmark's jobs on Apache Spark. Each run prints its name, its result and its milliseconds, with tabs between.
import org.apache.spark.SparkContext

object SparkJobs {
  val Rounds = 10
  val Partitions = 4
  val Features = 8

  def wordCount(sc: SparkContext, folder: String): Double =
    sc.textFile(folder + "/text", Partitions)
      .flatMap(line => line.split(' '))
      .map(word => word -> 1)
      .reduceByKey((a, b) => a + b, Partitions)
      .map(entry => math.sqrt(entry._2))
      .sum()

  def pageRank(sc: SparkContext, folder: String): Double = {
    val edges = sc.textFile(folder + "/edges", Partitions).map { line =>
      val fields = line.split(' ')
      fields(0).toInt -> fields(1).toInt
    }
    val outgoing = edges.groupByKey(Partitions).mapValues(pages => pages.toArray).cache()
    val ranks = (0 until Rounds).foldLeft(outgoing.mapValues(_ => 1.0)) { (last, _) =>
      outgoing
        .join(last)
        .flatMap { case (_, (pages, rank)) => pages.iterator.map(page => page -> rank / pages.length) }
        .reduceByKey((a, b) => a + b, Partitions)
        .mapValues(received => 0.15 + 0.85 * received)
    }
    val result = ranks.map(entry => entry._2 * entry._2).sum()
    outgoing.unpersist()
    result
  }

  def addGradient(gradient: Array[Double], sample: Array[Double], weights: Array[Double]): Array[Double] = {
    var score = 0.0
    var i = 0
    while (i < Features) { score += weights(i) * sample(i + 1); i += 1 }
    val error = 1 / (1 + math.exp(-score)) - sample(0)
    i = 0
    while (i < Features) { gradient(i) += error * sample(i + 1); i += 1 }
    gradient
  }

  def regression(sc: SparkContext, folder: String): Double = {
    val samples = sc.textFile(folder + "/samples", Partitions).map(line => line.split(' ').map(_.toDouble)).cache()
    val count = samples.count()
    val weights = Array.fill(Features)(0.0)
    for (_ <- 0 until Rounds) {
      val gradient = samples.aggregate(Array.fill(Features)(0.0))(
        (total, sample) => addGradient(total, sample, weights),
        (a, b) => Array.tabulate(Features)(i => a(i) + b(i)))
      for (i <- 0 until Features) weights(i) -= gradient(i) / count
    }
    samples.unpersist()
    weights.sum
  }

  def main(arguments: Array[String]): Unit = {
    val Array(folder, runs, only) = arguments
    val sc = SparkContext.getOrCreate()
    def timed(name: String)(job: => Double): Unit = if (name.contains(only)) {
      val began = System.currentTimeMillis()
      val result = job
      println(Seq(name, result, System.currentTimeMillis() - began).mkString("\t"))
    }
    for (_ <- 0 until runs.toInt) {
      timed("word count")(wordCount(sc, folder))
      timed("PageRank")(pageRank(sc, folder))
      timed("logistic regression")(regression(sc, folder))
    }
    sc.stop()
  }
}
