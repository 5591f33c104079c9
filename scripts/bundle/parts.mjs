// What is bundled apart from the core, by name and folders. A part's script is read when one of its modules is first
// asked for with `import()`. A module of these folders that the core imports statically stays in the core.
export const PARTS = {
  cluster: ['packages/cluster'],
  yarn: ['packages/cluster/yarn'],
  kubernetes: ['packages/cluster/kubernetes'],
  web: ['packages/ui/pages', 'packages/ui/web'],
  shells: ['packages/cli/shell'],
  connect: ['sql/connect'],
  dialects: ['sql/parser/dialects'],
  arrow: ['sql/sources/arrow'],
  hdfs: ['packages/storage/hdfs'],
  s3: ['packages/storage/s3'],
};
